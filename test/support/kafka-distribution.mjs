import { existsSync, mkdirSync, mkdtempSync, renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { output } from './child.mjs';
import { CACHE, removeFolder } from './folders.mjs';

const VERSION = process.env.TAILWATCH_TEST_KAFKA_VERSION ?? '4.1.1';
const LIBRARIES = join(CACHE, `kafka-${VERSION}`);

/** Starts fast and stays small, at the cost of peak speed. */
export const LIGHT_JVM = ['-Xmx512m', '-XX:TieredStopAtLevel=1', '-XX:+UseSerialGC'];

const DEPENDENCIES = [
  ['org.apache.kafka', 'kafka_2.13', VERSION],
  ['org.apache.kafka', 'kafka-tools', VERSION],
  ['org.slf4j', 'slf4j-simple', '1.7.36'],
].map(
  ([group, artifact, version]) =>
    `<dependency><groupId>${group}</groupId><artifactId>${artifact}</artifactId><version>${version}</version></dependency>`,
);

const POM = `<project>
  <modelVersion>4.0.0</modelVersion>
  <groupId>tailwatch</groupId><artifactId>test-broker</artifactId><version>0</version>
  <dependencies>${DEPENDENCIES.join('')}</dependencies>
</project>`;

const QUIET = '-Dorg.slf4j.simpleLogger.defaultLogLevel=warn';

/** The arguments with which `java` finds Apache Kafka and its tools, which Maven downloads on first use. */
export async function kafkaJvmOptions() {
  if (!existsSync(LIBRARIES)) await download();
  return [QUIET, '-cp', join(LIBRARIES, '*')];
}

/** Runs a Java main class or source file with Kafka on the class path, and returns its output. */
export async function runJava(main, args, options) {
  return output('java', [...LIGHT_JVM, ...(await kafkaJvmOptions()), main, ...args], options);
}

async function download() {
  process.stderr.write(`Downloading Apache Kafka ${VERSION} to ${LIBRARIES}\n`);
  mkdirSync(CACHE, { recursive: true });
  const work = mkdtempSync(`${LIBRARIES}-partial-`);
  try {
    writeFileSync(join(work, 'pom.xml'), POM);
    await output('mvn', ['-B', '-q', 'dependency:copy-dependencies', '-DoutputDirectory=jars'], { cwd: work });
    // Another run may have finished first.
    if (!existsSync(LIBRARIES)) renameSync(join(work, 'jars'), LIBRARIES);
  } finally {
    removeFolder(work);
  }
}
