// `hydra-box/Api` under an npm alias. `require()` gives the class itself, as it does there.

import boxturtle = require('../index.js')

const Api = boxturtle.Api
type Api<_Dataset = unknown> = boxturtle.Api

declare namespace Api {
  type Api<_Dataset = unknown> = import('../description/description-loader.js').HydraBoxApi
  type ApiInit<_Dataset = unknown> = boxturtle.ApiOptions
}

export = Api
