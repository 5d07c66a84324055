"""Methods for the Bellman equation on a grid."""
