"""Every way of turning a Problem into a Plan."""
