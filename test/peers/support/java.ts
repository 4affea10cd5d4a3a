import { join } from 'node:path';
import { outputOf } from '../../support/command.js';
import { installed, PEERS, startDialogue } from './tools.js';

const COPY_DEPENDENCIES = 'org.apache.maven.plugins:maven-dependency-plugin:3.6.1:copy-dependencies';

/** The arguments with which `java` runs a source file against DataSketches. */
export async function javaArguments(source) {
  const jars = await installed('datasketches-7.0.1', (folder) =>
    outputOf('mvn', ['-B', '-q', '-f', join(PEERS, 'java/pom.xml'), COPY_DEPENDENCIES, `-DoutputDirectory=${folder}`]),
  );
  return ['--add-modules=jdk.incubator.foreign', '-cp', join(jars, '*'), source];
}

export async function startJava() {
  const { ask, stop } = startDialogue('java', await javaArguments(join(PEERS, 'java/Peer.java')));
  const word = (value) => (value instanceof Uint8Array ? Buffer.from(value).toString('base64') : value);
  const request = (words) => ask(words.map(word).join(' '));
  return {
    sketch: async (...words) => new Uint8Array(Buffer.from(await request(words), 'base64')),
    async estimate(type, bytes) {
      const [estimate, lower, upper] = JSON.parse(await request([`${type}-estimate`, bytes]));
      return { estimate, lower, upper };
    },
    stop,
  };
}
