"""What a model, a method, a judge and a family are. No algorithms."""
