"""What the other folders share: the theme, editors, tables and typeset text."""
