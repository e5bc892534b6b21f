"""Recommendation ITU-R SM.1046: how efficiently systems use their spectrum."""
