const PROGRAM_FOLDERS = ["/usr/local/sbin", "/usr/local/bin", "/usr/sbin", "/usr/bin", "/sbin"];

/** A machine as seen by looking only. What cannot be seen counts as absent. */
export class Machine {
  constructor(
    private readonly root: string = "",
    readonly system: string = Deno.build.os,
    private readonly searchPath: string = Deno.env.get("PATH") ?? "",
  ) {}

  has(path: string): boolean {
    try {
      Deno.statSync(this.root + path);
      return true;
    } catch {
      return false;
    }
  }

  /** The paths of what a folder holds. */
  list(folder: string): string[] {
    try {
      return Array.from(Deno.readDirSync(this.root + folder), ({ name }) => `${folder}/${name}`);
    } catch {
      return [];
    }
  }

  /** Also looks in the folders that only root has on its search path. */
  hasProgram(name: string): boolean {
    const folders = [...this.searchPath.split(":"), ...PROGRAM_FOLDERS];
    return folders.some((folder) => this.has(`${folder}/${name}`));
  }

  /** Asks the kernel, since mode bits say nothing of access lists and read-only mounts. */
  mayWrite(path: string): boolean {
    const args = ["-c", 'test -w "$0"', this.root + path];
    return new Deno.Command("/bin/sh", { args }).outputSync().success;
  }
}
