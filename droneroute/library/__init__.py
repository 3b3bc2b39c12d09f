"""The functions and classes that `droneroute` exports. The command line is built on them too."""
