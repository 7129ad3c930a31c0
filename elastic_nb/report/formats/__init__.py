"""Blocks as documents: parsed once by pandoc, then written as HTML, DOCX and PDF."""
