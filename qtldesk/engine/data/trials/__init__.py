"""The mixed model of a field trial: its design, REML, the lines' adjusted means and BLUPs, and outlying plots."""
