/**
 * Runs a shell script as root on Debian's kernel in QEMU, for tests that need real drivers.
 *
 *     using folder = scratch();
 *     const { code, output } = await runInGuest("solderless devices > list", {
 *       modules: ["vhci-hcd", "cdc-acm"],
 *       folder: folder.path,
 *       seconds: 600,
 *     });
 *
 * The guest sees this machine's files read-only, so it has the same programs. /tmp, /run, /var/lib
 * and Deno's cache are writable, and what is written there is lost. Only `folder`, where the script
 * starts, is shared both ways; without one, it starts in a scratch folder. The only network is the
 * guest's own loopback. There is no udev, so name each driver in `modules`, with any parameters
 * after a space; their dependencies, and ciphers that the kernel asks for, load by themselves.
 *
 * The script runs in `bash -e`, with `solderless` and `deno` on its path, the checkout in $ROOT, and
 * `wait_for COMMAND...`, which repeats a command until it succeeds. `output` has both of its
 * streams. What it leaves running ends with the guest. If it has not ended within `seconds`, or the
 * guest dies, `runInGuest` throws with the output so far and the kernel's console.
 *
 * The processor is emulated, and slow: make images outside. The first use downloads the kernel into
 * .tools/guest.
 */

import { existsSync } from "node:fs";
import { execute, ROOT, scratch } from "../../support/cli.ts";

const CACHE = `${ROOT}.tools/guest`;
const BOOT_MODULES = ["virtio_pci", "9pnet_virtio", "9p", "overlay"];
const SYSTEM_PATH = "/usr/sbin:/usr/bin:/sbin:/bin";

export async function runInGuest(script, { modules = [], folder, seconds = 600 } = {}) {
  const kernel = await fetchKernel();
  using control = scratch();
  folder ??= control.path;
  const { denoDir } = JSON.parse(await shell('"$1" info --json', ROOT, Deno.execPath()));
  Deno.writeTextFileSync(
    control.file("script"),
    prelude(kernel, modules, folder, denoDir) + script,
  );
  await packInitramfs(control, kernel, init(kernel, control.path, folder, denoDir));

  const signal = AbortSignal.timeout(seconds * 1000);
  const qemu = await execute("qemu-system-x86_64", machine(kernel, control, folder), { signal });
  const [status, output] = ["status", "output"].map(control.file)
    .map((path) => existsSync(path) ? Deno.readTextFileSync(path) : "");
  if (status !== "") return { code: Number(status), output };
  const cause = signal.aborted ? `took over ${seconds} s` : "stopped before its script ended";
  throw new Error(`the guest ${cause}\n${output}\nIts console:\n${qemu.stdout}${qemu.stderr}`);
}

/** Unpacks beside the cache and renames, so that nobody ever sees half a kernel. */
async function fetchKernel() {
  Deno.mkdirSync(CACHE, { recursive: true });
  const unpack = `
    exec 9> lock && flock 9
    if [ ! -d kernel ]; then
      rm -rf partial && mkdir partial && cd partial
      apt-get download $(apt-cache depends linux-image-amd64 | awk '/Depends: linux-image/ { print $2 }') >&2
      dpkg-deb --extract *.deb . && rm *.deb
      depmod --basedir . $(ls lib/modules)
      cd .. && mv partial kernel
    fi
    ls kernel/lib/modules`;
  const version = (await shell(unpack, CACHE)).trim();
  const tree = `${CACHE}/kernel`;
  return { tree, version, image: `${tree}/boot/vmlinuz-${version}` };
}

async function packInitramfs(control, { tree, version }, initScript) {
  Deno.mkdirSync(control.file("initramfs"));
  Deno.writeTextFileSync(control.file("initramfs/init"), initScript, { mode: 0o755 });
  const pack = `
    mkdir bin modules && cp /bin/busybox bin
    modprobe --dirname "$1" --set-version "$2" --show-depends --all ${BOOT_MODULES.join(" ")} |
      awk '$1 == "insmod" && !seen[$2]++ { print $2 }' |
      while read -r module; do cp "$module" modules && basename "$module"; done > order
    find . | cpio --quiet --create --format newc > ../initramfs.cpio`;
  await shell(pack, control.file("initramfs"), tree, version);
}

function init({ tree }, control, folder, denoDir) {
  return `#!/bin/busybox sh
set -e
/bin/busybox --install -s /bin
for module in $(cat /order); do insmod /modules/$module; done
share() { mount -t 9p -o trans=virtio,version=9p2000.L,msize=512000,$3 $1 "/host$2"; }
mkdir -p /host /changes /sbin
share root / ro,cache=loose
mount -t tmpfs tmpfs /changes
for path in /tmp /var/lib ${quote(denoDir)}; do
  layer=$(mktemp -d -p /changes) && mkdir $layer/upper $layer/work
  mount -t overlay -o "lowerdir=/host$path,upperdir=$layer/upper,workdir=$layer/work" overlay "/host$path"
done
chmod 1777 /host/tmp
mount -t proc proc /host/proc
mount -t sysfs sysfs /host/sys
mount -t devtmpfs devtmpfs /host/dev
mount -t tmpfs tmpfs /host/run
mkdir -p /host/dev/pts /host/dev/shm
mount -t devpts devpts /host/dev/pts
ln -s /proc/self/fd /host/dev/fd
share folder ${quote(folder)} cache=mmap
share control ${quote(control)} cache=mmap
ip link set lo up
cat > /sbin/modprobe <<'END'
#!/bin/sh
exec /bin/chroot /host /sbin/modprobe --dirname ${quote(tree)} "$@"
END
chmod +x /sbin/modprobe
cd /host${quote(control)}
status=0
chroot /host /bin/bash -e ${quote(control)}/script < /host/dev/null >> output 2>&1 || status=$?
echo $status > status
sync
poweroff -f
`;
}

function prelude({ tree }, modules, folder, denoDir) {
  return `export ROOT=${quote(ROOT.slice(0, -1))} DENO_DIR=${quote(denoDir)}
export PATH="$ROOT/host-tools/bin:$ROOT/.tools:${SYSTEM_PATH}"
export HOME=/tmp NO_COLOR=1 DENO_NO_UPDATE_CHECK=1 PYTHONDONTWRITEBYTECODE=1
modprobe() { command modprobe --dirname ${quote(tree)} "$@"; }
wait_for() { until "$@" > /dev/null 2>&1; do sleep 0.5; done; }
${modules.map((module) => `modprobe ${module}`).join("\n")}
if [ -d /sys/kernel/config ]; then mount -t configfs configfs /sys/kernel/config; fi
cd ${quote(folder)}
`;
}

function machine(kernel, control, folder) {
  const share = (tag, path, more = "") => [
    "-virtfs",
    `local,mount_tag=${tag},path=${path.replaceAll(",", ",,")},security_model=none${more}`,
  ];
  return [
    ["-nodefaults", "-no-reboot", "-nic", "none", "-display", "none", "-serial", "stdio"],
    ["-m", "1536", "-kernel", kernel.image, "-initrd", control.file("initramfs.cpio")],
    ["-append", "console=ttyS0 panic=-1 loglevel=7 mitigations=off"],
    share("root", "/", ",readonly=on,multidevs=remap"),
    share("control", control.path),
    share("folder", folder),
  ].flat();
}

async function shell(script, cwd, ...args) {
  const { code, stdout, stderr } = await execute(
    "bash",
    ["-e", "-o", "pipefail", "-c", script, "guest", ...args],
    { cwd, env: { PATH: `${Deno.env.get("PATH")}:${SYSTEM_PATH}` } },
  );
  if (code !== 0) throw new Error(`could not prepare the guest: ${stderr}`);
  return stdout;
}

const quote = (text) => `'${text.replaceAll("'", "'\\''")}'`;
