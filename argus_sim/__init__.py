"""The PyBullet twin: physics, sensors, and the environments and emulator built on them."""
