"""What opens over the window: questions, exports, sweeps, shocks and replications."""
