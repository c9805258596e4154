// A handler is Express middleware. `req.hydra` has the resource, and the built-ins.
export async function finish(req) {
  await req.hydra.resources.patch(req.hydra.resource.term, { status: 'done' })
  await req.hydra.respond()
}
