# SHARC's short cuts, for comparison with it. They make a snapshot some 25 times quicker.
macro: {wrap_around: nearest}
users: {attachment: own_cell, drop: cell}
load: {draw: independent}
propagation: {drawn_per: sector}
bs: {mcl_db: 0}
