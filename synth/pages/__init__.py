"""HTML pages in one file each. They draw numbers worked out in Python and know no kinematics."""
