// Finds Java and TLC's jar, and downloads the pinned release. Nothing reaches the cache unless its hash is right.
import { spawnSync } from "node:child_process";
import { createHash } from "node:crypto";
import { existsSync, mkdirSync, renameSync, writeFileSync } from "node:fs";
import { dirname, join, resolve } from "node:path";

export interface Release {
  readonly version: string;
  readonly url: string;
  readonly sha256: string;
}

export const TLC_RELEASE: Release = {
  version: "1.7.4",
  url: "https://github.com/tlaplus/tlaplus/releases/download/v1.7.4/tla2tools.jar",
  sha256: "936a262061c914694dfd669a543be24573c45d5aa0ff20a8b96b23d01e050e88",
};

const DOWNLOAD_TIMEOUT_MS = 5 * 60_000;

/** Java or TLC is missing or does not run, or a check needs more memory than there is. */
export class ToolError extends Error {}

export function findJava(): string | undefined {
  const home = process.env.JAVA_HOME;
  const candidates = home ? ["java", join(home, "bin", "java")] : ["java"];
  return candidates.find((java) => spawnSync(java, ["-version"], { stdio: "ignore" }).status === 0);
}

function cachedJar(cacheDirectory: string, release: Release): string {
  return join(cacheDirectory, `tla2tools-${release.version}.jar`);
}

/** The jar that TLA2TOOLS_JAR names is taken on trust, and may be any version. */
export function findJar(cacheDirectory: string, release: Release): string | undefined {
  const named = process.env.TLA2TOOLS_JAR;
  const candidates = [...(named ? [resolve(named)] : []), cachedJar(cacheDirectory, release)];
  return candidates.find((jar) => existsSync(jar));
}

export async function downloadJar(cacheDirectory: string, release: Release): Promise<string> {
  const advice = "set TLA2TOOLS_JAR to a copy of tla2tools.jar, or use --engine embedded";
  const jar = cachedJar(cacheDirectory, release);
  try {
    const response = await fetch(release.url, { signal: AbortSignal.timeout(DOWNLOAD_TIMEOUT_MS) });
    if (!response.ok) throw new Error(`HTTP status ${response.status}`);
    const bytes = Buffer.from(await response.arrayBuffer());
    const sha256 = createHash("sha256").update(bytes).digest("hex");
    if (sha256 !== release.sha256) throw new Error(`its SHA-256 is ${sha256}, not ${release.sha256}`);
    // Renamed into place, so that another process never sees half a jar.
    const partial = `${jar}.${process.pid}.partial`;
    mkdirSync(dirname(jar), { recursive: true });
    writeFileSync(partial, bytes);
    renameSync(partial, jar);
    return jar;
  } catch (error) {
    const { message, cause } = error as Error;
    const reason = cause instanceof Error && cause.message !== "" ? cause.message : message;
    throw new ToolError(`cannot download TLC from ${release.url}: ${reason}; ${advice}`, { cause: error });
  }
}
