"""What the window edits and runs, without Qt."""
