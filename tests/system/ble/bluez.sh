# The guest's half of bluez.test.ts. A part, such as `host 48`, runs the wallet in host-48.image. It
# leaves the app's results in host-48.json and its complaints in host-48.log, the wallet's events in
# host-48.device, and host-48.ok if all went well.

serve() {
  solderless run "$name.image" --attach "$1" --json > "$name.device" 2>&1 &
  wallet=$!
  wait_for grep -q '"event":"ready"' "$name.device"
}

# The wallet is the host of one of btvirt's controllers, and BlueZ of the other.
host() {
  btvirt -s -l1 -L &
  adapter=$!
  wait_for test -S /tmp/bt-server-le
  serve hci:unix:/tmp/bt-server-le
}

# The wallet is behind the controller that BlueZ uses.
controller() {
  serve hci:pty:/run/wallet
  btattach --bredr /run/wallet --protocol h4 &
  adapter=$!
}

# The kernel gives an adapter two seconds to answer, which an emulated processor can miss. BlueZ
# must be the one to power it on in the end, or the kernel leaves out its Security Manager.
set_up_adapter() { hciconfig hci0 up && hciconfig hci0 down; }

# Fails if BlueZ has not taken the adapter within a minute.
start_bluez() {
  printf '[GATT]\nExchangeMTU=%s\n' "$1" > /run/main.conf
  wait_for set_up_adapter
  /usr/libexec/bluetooth/bluetoothd --nodetach --configfile /run/main.conf &
  bluez=$!
  local deadline=$((SECONDS + 60))
  until timeout 20 bluetoothctl power on | grep -q succeeded; do
    if ((SECONDS > deadline)); then return 1; fi
    sleep 0.5
  done
}

stop_all() {
  for process in $bluez $adapter $wallet; do
    kill "$process"
    wait "$process" || true
  done
  wait_for test ! -e /sys/class/bluetooth/hci0
  rm -rf /tmp/bt-server-* /var/lib/bluetooth/*
}

part() {
  name=$1-$2
  echo "starting $name"
  "$1"
  # On rare occasions BlueZ never hears of an adapter that the kernel has set up. The app has not
  # run yet, so only the set-up gets a second try.
  if ! start_bluez "$2"; then
    echo "BlueZ did not take the adapter; attaching it again"
    hciconfig
    stop_all
    rm "$name.device"
    "$1"
    start_bluez "$2"
  fi
  python3 "$ROOT/tests/system/ble/wallet_app.py" orders.json > "$name.json" 2> "$name.log" &&
    touch "$name.ok"
  stop_all
}

mkdir -p /run/dbus
dbus-daemon --system --fork
