// Course files: taking one from the user, and carrying it in the address.

import { Refusal, ask, fetchJson } from "./api.js";
import { button, input, part, write } from "./dom.js";
import { bytes, isolated, several } from "./words.js";

/** @import { Course, MapInfo, Query, Upload } from "./api.js" */
/** @import { CourseFile } from "./state.js" */

/** The most characters of an address that a course may take. Every current browser opens that many. */
const MOST_DATA = 32_000;

/** @type {(file: Blob) => Promise<string>} */
async function pack(file) {
  const packed = await new Response(file.stream().pipeThrough(new CompressionStream("deflate"))).arrayBuffer();
  if ((packed.byteLength * 4) / 3 > MOST_DATA) return "";
  return btoa(String.fromCharCode(...new Uint8Array(packed))).replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "");
}

/** @type {(data: string) => Promise<Blob>} */
async function unpack(data) {
  try {
    const text = atob(data.slice(0, MOST_DATA + 4).replaceAll("-", "+").replaceAll("_", "/"));
    const packed = new Blob([Uint8Array.from(text, (letter) => letter.charCodeAt(0))]);
    return await new Response(packed.stream().pipeThrough(new DecompressionStream("deflate"))).blob();
  } catch {
    throw new Error("The course in the address is damaged. Was the address cut short when it was sent?");
  }
}

/**
 * Has the server make a course file of any file that holds a course.
 * @param {File} file
 * @param {MapInfo} map
 * @returns {Promise<Upload & {course: CourseFile}>}
 */
export async function uploadCourse(file, map) {
  try {
    if (file.size > map.max_course_bytes) {
      throw new Refusal(413, `it has ${bytes(file.size)}, and the page takes at most ${bytes(map.max_course_bytes)}; \`cairnway course\` takes more`);
    }
    /** @type {Upload} */
    const upload = await fetchJson("course", file);
    const data = await pack(await (await ask(`course/${upload.id}`)).blob());
    return { ...upload, course: { id: upload.id, name: file.name, data } };
  } catch (error) {
    throw error instanceof Refusal ? new Error(`${isolated(file.name)}: ${error.message}`) : error;
  }
}

/**
 * Lists a course, first giving the server the copy in the address if there is one.
 * @param {CourseFile} file
 * @param {Query} query
 * @returns {Promise<{id: string, course: Course}>}
 */
export async function restoreCourse(file, query) {
  const id = file.data ? (await fetchJson("course", await unpack(file.data))).id : file.id;
  try {
    return { id, course: await fetchJson("listing", { ...query, course: id }) };
  } catch (error) {
    if (!(error instanceof Refusal && error.status === 404)) throw error;
    throw new Error(`The course was too long for the address. Drop ${isolated(file.name || "its file")} on the page to see it.`, { cause: error });
  }
}

/**
 * Calls `onFile` with each file that is dropped on the page or chosen.
 * @param {(file: File) => void} onFile
 */
export function listenForFiles(onFile) {
  button("choose").addEventListener("click", () => input("file").click());
  input("file").addEventListener("change", () => {
    const [file] = input("file").files ?? [];
    input("file").value = "";
    if (file) onFile(file);
  });
  addEventListener("dragover", (event) => {
    if (!event.dataTransfer?.types.includes("Files")) return;
    event.preventDefault();
    part("drop").hidden = false;
  });
  addEventListener("dragleave", (event) => (part("drop").hidden ||= !event.relatedTarget));
  addEventListener("drop", (event) => {
    const [file] = event.dataTransfer?.files ?? [];
    part("drop").hidden = true;
    if (!file) return;
    event.preventDefault();
    onFile(file);
  });
}

/**
 * @param {CourseFile | null} file
 * @param {Course | null} course
 * @param {MapInfo} map
 */
export function describeCourse(file, course, map) {
  write("#course-name", file ? isolated(course?.name || file.name) : "Drop a course anywhere on the page");
  if (!course) return write("#course-about", `GPX, TCX, FIT or .cwc, which may be gzipped, up to ${bytes(map.max_course_bytes)}`);
  const share = Math.floor(course.matched_share * 100);
  const matched = course.profile ? `${share}% matched to roads for ${isolated(course.profile)}` : "not matched to roads";
  write("#course-about", [`${bytes(course.bytes)} on the device`, several(course.waypoints.length, "waypoint"), matched].join(" · "));
}
