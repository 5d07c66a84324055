"""What stands round the tabs: settings, runs, a lesson, the replay and the note."""
