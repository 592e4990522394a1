"""Readers of documents in one language, as paragraphs: text, Markdown, HTML, DOCX and subtitles."""
