"""The lecture view: a stage that covers a window, and shows one of its plots at a time."""
