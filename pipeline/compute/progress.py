"""What a run says while it works. This base says nothing."""


class Progress:
    def say(self, message: str) -> None:
        """Something that the user should know while waiting."""

    def start_step(self, name: str, partitions: int) -> None:
        """`partitions` are still to compute."""

    def finish_partition(self) -> None:
        """One more is done."""

    def finish_step(self, name: str, computed: int, cases: int, seconds: float) -> None:
        """The other cases came from the cache."""
