"""What the studies on the What if, Questions and Methods pages share."""
