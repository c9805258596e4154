import type { RequestHandler } from 'express'
import {
  middleware,
  type HydraBox,
  type PotentialOperation,
  type PropertyResource,
  type Resource,
  type ResourceLoader,
} from 'hydra-box'
import Api = require('hydra-box/Api')
import type { Api as ApiInterface, ApiInit } from 'hydra-box/Api'
import hydraBox = require('hydra-box/middleware')
import type { HydraBoxMiddleware, Options } from 'hydra-box/middleware'
import StoreResourceLoader = require('hydra-box/StoreResourceLoader')

const init: ApiInit = { path: '/api', codePath: '.' }

class Stored extends Api<Resource['prefetchDataset']> {
  override async init(): Promise<void> {
    this.initialized = true
  }
}

const look: RequestHandler = (req, _res, next) => {
  const hydra: HydraBox = req.hydra
  const candidates: PotentialOperation[] = hydra.operations
  const resource: Resource = hydra.resource
  const api: ApiInterface = hydra.api
  next([candidates, resource, api].length === 0)
}
const steps: HydraBoxMiddleware = { resource: [look], operations: look }

const loader: ResourceLoader = {
  forClassOperation: async (): Promise<Resource[]> => [],
  forPropertyOperation: async (): Promise<PropertyResource[]> => [],
}
const options: Options = { loader, middleware: steps }

export const asInterface: ApiInterface = new Stored()
export const mounted = [
  hydraBox(new Stored(init), options),
  middleware(Api.fromFile('api.ttl'), options),
]
export const fromStore = (
  store: ConstructorParameters<typeof StoreResourceLoader>[0]['store'],
): ResourceLoader => new StoreResourceLoader({ store })
