"""The catalogue of analyses, the record of their results, their wording and the project file. No Qt."""
