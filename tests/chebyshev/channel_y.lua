return require("channel")("y")
