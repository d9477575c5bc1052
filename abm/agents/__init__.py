"""The three actors. Each is a Mesa agent with its own state and decision."""
