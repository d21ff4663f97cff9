"""solderless run esdc --quiet -- python3 test_esdc.py"""

import json
import os
import unittest
from urllib.parse import urljoin
from urllib.request import ProxyHandler, Request, build_opener

# `run` starts this program once the device is ready, and says here where it is.
DEVICE = os.environ["SOLDERLESS_HTTP"]
SALE = {
    "invoiceType": "Normal",
    "transactionType": "Sale",
    "payment": [{"amount": 120, "paymentType": "Cash"}],
    "items": [
        {"name": "Tea", "quantity": 2, "unitPrice": 60, "totalAmount": 120, "labels": ["A"]}
    ],
}


def post(path, body):
    request = Request(urljoin(DEVICE, path), body.encode(), {"Content-Type": "application/json"})
    with build_opener(ProxyHandler({})).open(request) as response:
        return response.read().decode()


class Signing(unittest.TestCase):
    def setUp(self):
        self.assertIn("0100", post("/api/v3/pin", "1234"))

    def test_each_invoice_gets_the_next_number(self):
        first = json.loads(post("/api/v3/invoices", json.dumps(SALE)))
        second = json.loads(post("/api/v3/invoices", json.dumps(SALE)))
        self.assertEqual(second["totalCounter"], first["totalCounter"] + 1)
        self.assertEqual(second["totalAmount"], 120)


if __name__ == "__main__":
    unittest.main()
