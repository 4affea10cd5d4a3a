/** Seconds that the job's zone is ahead of UTC at an instant, or that the written zone is at a time on its own clock. */
export declare function zoneOffset(seconds: f64, isWritten: bool): i32;
