"""The recreate step: estimate each way to insert a job, then apply the best."""
