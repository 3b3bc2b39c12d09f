"""The ruin step: moves that change a plan and remove some of its jobs."""
