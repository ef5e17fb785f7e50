"""The mathematics: a folder per model, a file per result or small family."""
