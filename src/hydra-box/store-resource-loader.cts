// `hydra-box/StoreResourceLoader` under an npm alias. `require()` gives the class itself, as it does there.

import boxturtle = require('../index.js')

const StoreResourceLoader = boxturtle.StoreResourceLoader
type StoreResourceLoader = boxturtle.StoreResourceLoader

export = StoreResourceLoader
