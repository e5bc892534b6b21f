# SHARC's short cuts, for comparison with it.
macro: {wrap_around: nearest}
users: {attachment: own_cell, drop: cell}
load: {draw: independent}
propagation: {drawn_per: sector}
bs: {mcl_db: 0}
small_cells: {too_near: move}
