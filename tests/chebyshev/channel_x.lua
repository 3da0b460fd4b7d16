return require("channel")("x")
