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
 * @property {boolean} has_heights
 * @property {boolean} has_overlay
 * @property {boolean} has_signs
 * @property {string[] | null} kinds The kinds of place, or null if the map has no places.
 * @property {number} max_course_bytes
 * @property {string[]} profiles
 * @property {{name: string, summary: string, available: boolean}[]} methods
 * @property {string[]} avoidable
 * @property {Device[]} devices
 */

/**
 * @typedef {object} Query
 * @property {LonLat} [from]
 * @property {LonLat[]} [vias]
 * @property {LonLat} [to]
 * @property {number} [snap_radius]
 * @property {number} [alternatives]
 * @property {number} [choice] Zero for the best route, or the number of an alternative.
 * @property {{length_m: number, seed: number, heading: number | null}} [round_trip]
 * @property {string} [course]
 * @property {boolean} [reverse]
 * @property {string} profile
 * @property {string} method
 * @property {number} device
 * @property {number} ram_bytes
 * @property {boolean} mapped
 * @property {string[]} avoid
 * @property {number[]} closed
 * @property {number | null} [depart] The milliseconds since 1970, by the map's local clock.
 * @property {string | null} [turn_costs]
 * @property {boolean} [allow_unproven]
 * @property {string} units
 */

/** @typedef {Query & {wrong_turns: boolean, lost_fixes: boolean, read_errors: boolean}} Script */

/** @typedef {{turns: string[], use: boolean, follow?: string}} Lane `follow` is the turn that the route takes. */

/** @typedef {{value?: number, unit: string}} SpeedLimit Without a value, the unit is `none`, `walk` or `signals`. */

/**
 * @typedef {object} Instruction
 * @property {string} kind
 * @property {string} text
 * @property {string} words The text without what the signs say.
 * @property {string} length
 * @property {number} angle
 * @property {LonLat} location
 * @property {string} street
 * @property {string} [number]
 * @property {string} [exit_number]
 * @property {string[]} [toward]
 * @property {Lane[]} [lanes]
 * @property {SpeedLimit[]} [speed_limits] Those up to the next instruction, in order.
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
 * What a route and a course have in common.
 * @typedef {object} Line
 * @property {string} distance
 * @property {string} duration
 * @property {LonLat[]} geometry
 * @property {Heights | null} heights
 * @property {Instruction[]} instructions
 */

/**
 * @typedef {object} CourseFacts
 * @property {string} name
 * @property {number} bytes
 * @property {string} profile The one that it was matched for, if it was.
 * @property {number} matched_share
 * @property {{name: string, kind: string, location: LonLat}[]} waypoints
 */

/** @typedef {Line & CourseFacts} Course */

/** @typedef {{id: string, profile: string, warnings: string[]}} Upload */

/** @typedef {Line & RouteFacts} Route */

/**
 * @typedef {object} RouteFacts
 * @property {boolean} exact
 * @property {number} cost
 * @property {number} lower_bound
 * @property {{fits: boolean, summary: string, heading: number} | null} round_trip How near a loop comes to what was asked for.
 * @property {string} [via] The main road that sets it apart from the other routes.
 * @property {string[]} notices A sentence for each end that has moved far.
 * @property {number} avoided_m The length on roads that were to be avoided.
 * @property {{kind: string, remedy: string | null, text: string} | null} caveat
 *   How the route falls short of its conditions or of a proof.
 */

/**
 * @typedef {object} Answer
 * @property {Route | null} route
 * @property {Route[] | null} alternatives
 * @property {string | null} failure
 * @property {LonLat | null} no_road_at The stop that has no road near it.
 * @property {{scans: number, ram_bytes: number, total_reads: number, total_bytes: number, micros: number}} stats
 * @property {number} cache_bytes
 * @property {number} modelled_ms
 * @property {[number, number, number][]} scans Longitude, latitude, and 1 if from the destination.
 * @property {{kind: string, share: number, corners: [LonLat, LonLat] | null}[]} pages
 *   Each page that was read, and how far into the image it lies.
 */

/** @typedef {{arm: number, geometry: LonLat[]}} Road */

/**
 * @typedef {object} Place
 * @property {string} name
 * @property {string} kind
 * @property {number} lat
 * @property {number} lon
 * @property {string} [district]
 * @property {string} [town]
 * @property {number} [distance_m]
 * @property {number} [ahead_m] How far along the route it is.
 * @property {number} [entrance_lat] Where a route to it should end.
 * @property {number} [entrance_lon]
 * @property {string[]} [notices] How it falls short of what was typed.
 */

/**
 * @typedef {object} Findings
 * @property {Place[]} results
 * @property {LonLat | null} [position] The text, if it can be read as a position.
 * @property {{total_reads: number}} [stats] Missing if no search was made.
 * @property {boolean} [stopped_early] Whether farther places may match too.
 * @property {number} [modelled_ms]
 * @property {string | null} [notice]
 */

/**
 * One second of a drive or a ride.
 * @typedef {object} Moment
 * @property {number} run It changes when the drive starts again.
 * @property {number} second
 * @property {number} last_second An estimate, until the drive is over.
 * @property {boolean} over
 * @property {boolean} arrived
 * @property {LonLat} truth
 * @property {LonLat[]} fixes The latest ones.
 * @property {LonLat[]} trail The corners of the way travelled since the last frame of this run.
 * @property {{geometry: LonLat[], heights: Heights | null} | null} route Given when it is new.
 * @property {number} passed_m How far along the route the traveller is.
 * @property {{instruction: Instruction, in: string} | null} next
 * @property {SpeedLimit | null} [speed_limit]
 * @property {[number, {event: string}] | null} news The latest event, and its second.
 * @property {number} reroutes
 * @property {number} reads
 * @property {number} ram_bytes
 * @property {number} modelled_ms
 */

/** The server's reason for not answering. */
export class Refusal extends Error {
  /**
   * @param {number} status
   * @param {string} message
   */
  constructor(status, message) {
    super(message);
    this.status = status;
  }
}

/**
 * Asks the server, and throws its message if it refuses.
 * @param {string} path
 * @param {object} [body] A file, or anything else as JSON.
 * @returns {Promise<Response>}
 */
export async function ask(path, body) {
  const post = body instanceof Blob ? { body } : { body: JSON.stringify(body), headers: { "Content-Type": "application/json" } };
  const response = await fetch(`api/${path}`, body && { method: "POST", ...post });
  if (!response.ok) throw new Refusal(response.status, await response.text());
  return response;
}

/** @type {(path: string, body?: object) => Promise<any>} */
export const fetchJson = async (path, body) => (await ask(path, body)).json();
