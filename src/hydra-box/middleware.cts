// `hydra-box/middleware` under an npm alias. `require()` gives the function itself, as it does there.

import boxturtle = require('../index.js')

const middleware = boxturtle.middleware

declare namespace middleware {
  type Options = boxturtle.Options
  type HydraBoxMiddleware = NonNullable<Options['middleware']>
}

export = middleware
