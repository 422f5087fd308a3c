// These tests spend most of their time waiting for timeouts in other processes, so more run at once than there are cores.
[assembly: CollectionBehavior(MaxParallelThreads = 4)]
