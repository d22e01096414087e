"""Tables of any origin (text, workbooks, frames, JSON records) as rows of text cells."""
