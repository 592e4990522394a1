"""The process's use of the operating system: files, threads, memory and logs."""
