// What the server takes and gives.

/** @typedef {[number, number]} LonLat */

/**
 * @typedef {object} Device
 * @property {string} name
 * @property {number} ram_bytes
 * @property {boolean} mapped
 * @property {number} width
 * @property {number} height
 * @property {boolean} round
 */

/**
 * @typedef {object} MapInfo
 * @property {string} name
 * @property {string} attribution
 * @property {[number, number, number, number]} bounds West, south, east and north.
 * @property {number} bytes
 * @property {number} junctions
 * @property {string[]} profiles
 * @property {{name: string, summary: string, available: boolean}[]} methods
 * @property {string[]} avoidable
 * @property {Device[]} devices
 */

/**
 * @typedef {object} Query
 * @property {LonLat} from
 * @property {LonLat} to
 * @property {string} profile
 * @property {string} method
 * @property {number} device
 * @property {number} ram_bytes
 * @property {boolean} mapped
 * @property {string[]} avoid
 * @property {number[]} closed
 * @property {string} units
 */

/**
 * @typedef {object} Instruction
 * @property {string} kind
 * @property {string} text
 * @property {string} length
 * @property {number} angle
 * @property {LonLat} location
 */

/** @typedef {[number, number | null]} Sample The metres along a route, and the height if it is known. */

/**
 * @typedef {object} Heights
 * @property {number | null} ascent_m
 * @property {number | null} descent_m
 * @property {Sample[]} [elevation]
 * @property {{start_m: number, length_m: number}[]} [climbs]
 */

/**
 * @typedef {object} Route
 * @property {boolean} exact
 * @property {number} cost
 * @property {number} lower_bound
 * @property {string} distance
 * @property {string} duration
 * @property {LonLat[]} geometry
 * @property {Heights | null} heights
 * @property {Instruction[]} instructions
 * @property {string[]} notices A sentence for each end that has moved far.
 * @property {number} avoided_m The length on roads that were to be avoided.
 * @property {{kind: string, remedy: string | null, text: string} | null} caveat
 *   How the route falls short of its conditions or of a proof.
 */

/**
 * @typedef {object} Answer
 * @property {Route | null} route
 * @property {string | null} failure
 * @property {{scans: number, ram_bytes: number, total_reads: number, total_bytes: number, micros: number}} stats
 * @property {number} cache_bytes
 * @property {number} modelled_ms
 * @property {[number, number, number][]} scans Longitude, latitude, and 1 if from the destination.
 * @property {{kind: string, share: number, corners: [LonLat, LonLat] | null}[]} pages
 *   Each page that was read, and how far into the image it lies.
 */

/** @typedef {{arm: number, geometry: LonLat[]}} Closure */

/**
 * @typedef {object} Moment
 * @property {LonLat} truth
 * @property {LonLat | null} fix
 * @property {LonLat[] | null} route Given when it is new.
 * @property {Heights | null} heights Given with the route.
 * @property {number} passed_m How far along the route the traveller is.
 * @property {number} reroutes
 * @property {number} reads
 * @property {number} ram_bytes
 * @property {number} modelled_ms
 */

/**
 * Asks the server, and throws its message if it refuses.
 * @param {string} path
 * @param {object} [body]
 * @param {AbortSignal} [signal]
 * @returns {Promise<Response>}
 */
export async function ask(path, body, signal) {
  const post = { method: "POST", headers: { "Content-Type": "application/json" } };
  const response = await fetch(`api/${path}`, { ...(body && post), body: JSON.stringify(body), signal });
  if (!response.ok) throw new Error(await response.text());
  return response;
}
