"""The plain-text file of a designed experiment, and of a lesson, which is a design with a title and steps.

`lines` splits the text into "Name: value" statements, `values` reads what stands after the colon, `reading` makes a
design or a lesson of them, and `writing` does the reverse. The format is described in docs/classroom.md.
"""
