# The guest's half of gadget.test.ts. Each part leaves its output in NAME.log, and NAME.ok if it passed.

GADGETS=/sys/kernel/config/usb_gadget

# Starts a device, whose console is then descriptor 3.
serve() {
  mkfifo "/run/$part.console"
  exec 3<> "/run/$part.console"
  solderless run "$1.image" --attach "$2" --console <&3 >> "$part.device" 2>&1 &
  device=$!
  trap 'kill $device 2> /dev/null && wait $device' EXIT
}

stop() {
  kill $device
  wait $device
}

# Fails, where wait_for would wait for ever, if the device could not start.
appears() {
  until test -e "$1"; do
    kill -0 $device
    sleep 0.5
  done
}

vanishes() { wait_for test ! -e "$1"; }

cycle_power() {
  echo "power off" >&3
  vanishes "$1"
  echo "power on" >&3
  appears "$1"
}

no_gadget_is_left() {
  ls -A $GADGETS
  test -z "$(ls -A $GADGETS)"
}

sign() { python3 "$ROOT/tests/system/usb/quantum_hid.py" "$1"; }

uhid() {
  serve quantum uhid
  appears /dev/hidraw0
  sign hidraw
  cycle_power /dev/hidraw0
  sign hidraw
  stop
  vanishes /dev/hidraw0
}

gadget() {
  serve quantum gadget
  appears /dev/hidraw0
  sign hidraw
  cycle_power /dev/hidraw0
  sign libusb
  stop
  no_gadget_is_left
  vanishes /dev/hidraw0
}

serial() {
  serve sdc gadget:dummy_udc.0
  appears /dev/ttyACM0
  cycle_power /dev/ttyACM0
  python3 "$ROOT/tests/system/sdc/pyserial_till.py" /dev/ttyACM0 reopening "$INTKEY" "$SHAKEY"
  stop
  no_gadget_is_left
  vanishes /dev/ttyACM0
}

killed() {
  serve quantum gadget
  appears /dev/hidraw0
  if solderless run sdc.image --attach gadget -- true; then return 1; fi
  kill -KILL $device
  wait $device || true
  ls -d $GADGETS/solderless-$device-dummy_udc.0
  solderless run sdc.image --attach gadget -- true
  no_gadget_is_left
  vanishes /dev/hidraw0
}

via() {
  serve quantum gadget
  appears /dev/hidraw0
  solderless call quantum status --via usb:1a92:2013 --json > status.json
  appears /dev/hidraw0
  sign hidraw
  stop
  no_gadget_is_left
}

set +e
for part in uhid gadget serial killed via; do
  echo "starting $part"
  (set -e; $part; touch $part.ok) > $part.log 2>&1
  cat $part.log
done
