// The package as `require()` gives it. It is the same module, with types that CommonJS may import.

import boxturtle = require('../index.js')

export = boxturtle
