"""The words and sentences that pages and reports share."""
