// `hydra-box/Api` under an npm alias. `require()` gives the class itself, as it does there.

import boxturtle = require('../index.js')

type DatasetCore = boxturtle.Api['dataset']

const Api = boxturtle.Api
type Api<Dataset extends DatasetCore = DatasetCore> = boxturtle.Api<Dataset>

declare namespace Api {
  type Api<_Dataset = unknown> = import('../description/description-loader.js').HydraBoxApi
  type ApiInit<_Dataset = unknown> = boxturtle.ApiOptions
}

export = Api
