"""The plain-text file of a designed experiment, and of a lesson, which is a design with a title and steps.

`lines` splits the text into "Name: value" statements, `names` and `values` read the two sides of the colon, `reading`
makes a design or a lesson of them, `mistakes` gathers what is wrong, and `writing` does the reverse. The format is
described in docs/classroom.md.
"""
