"""Tables, pages and figures as text, Markdown, LaTeX, HTML and images."""
