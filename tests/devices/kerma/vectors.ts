/** Objects of the public network, each after its published id. */
export const REAL = {
  genesis: [
    "0000000052a0e645eca917ae1c196e0d0a4fb756747f29ef52594d68484bb5e2",
    '{"T":"00000000abc00000000000000000000000000000000000000000000000000000","created":1671062400,"miner":"Marabu","nonce":"000000000000000000000000000000000000000000000000000000021bea03ed","note":"The New York Times 2022-12-13: Scientists Achieve Nuclear Fusion Breakthrough With Blast of 192 Lasers","previd":null,"txids":[],"type":"block"}',
  ],
  exampleCoinbase: [
    "6ebfb4c8e8e9b19dcf54c6ce3e1e143da1f473ea986e70c5cb8899a4671c933a",
    '{"height":1,"outputs":[{"pubkey":"3f0bc71a375b574e4bda3ddf502fe1afd99aa020bf6049adfe525d9ad18ff33f","value":50000000000000}],"type":"transaction"}',
  ],
  exampleBlock: [
    "0000000093a2820d67495ac01ad38f74eabd8966517ab15c1cb3f2df1c71eea6",
    '{"T":"00000000abc00000000000000000000000000000000000000000000000000000","created":1671148800,"miner":"grader","nonce":"1000000000000000000000000000000000000000000000000000000001aaf999","note":"This block has a coinbase transaction","previd":"0000000052a0e645eca917ae1c196e0d0a4fb756747f29ef52594d68484bb5e2","txids":["6ebfb4c8e8e9b19dcf54c6ce3e1e143da1f473ea986e70c5cb8899a4671c933a"],"type":"block"}',
  ],
  loneCoinbase: [
    "d46d09138f0251edc32e28f1a744cb0b7286850e4c9c777d7e3c6e459b289347",
    '{"height":0,"outputs":[{"pubkey":"85acb336a150b16a9c6c8c27a4e9c479d9f99060a7945df0bb1b53365e98969b","value":50000000000000}],"type":"transaction"}',
  ],
  loneSpend: [
    "895ca2bea390b7508f780c7174900a631e73905dcdc6c07a6b61ede2ebd4033f",
    '{"inputs":[{"outpoint":{"index":0,"txid":"d46d09138f0251edc32e28f1a744cb0b7286850e4c9c777d7e3c6e459b289347"},"sig":"6204bbab1b736ce2133c4ea43aff3767c49c881ac80b57ba38a3bab980466644cdbacc86b1f4357cfe45e6374b963f5455f26df0a86338310df33e50c15d7f04"}],"outputs":[{"pubkey":"b539258e808b3e3354b9776d1ff4146b52282e864f56224e7e33e7932ec72985","value":10},{"pubkey":"8dbcd2401c89c04d6e53c81c90aa0b551cc8fc47c0469217c8f5cfbae1e911f9","value":49999999999990}],"type":"transaction"}',
  ],
  firstCoinbase: [
    "54e4ba53bb15fde319ca643c6e88fc9b550ef7071bd7765e3220d8b1b3a206a5",
    '{"height":1,"outputs":[{"pubkey":"b9a98a6d2b211f69d1a39873c6df6646fe850cdf1a46d286a95f673834957129","value":50000000000000}],"type":"transaction"}',
  ],
  firstBlock: [
    "000000009592aa012d286444fce5fd9620b04ed4259f3a36dfd378830b488c93",
    '{"T":"00000000abc00000000000000000000000000000000000000000000000000000","created":1671148800,"miner":"grader","nonce":"100000000000000000000000000000000000000000000000000000002fe1b1b2","note":"This block has a coinbase transaction","previd":"0000000052a0e645eca917ae1c196e0d0a4fb756747f29ef52594d68484bb5e2","txids":["54e4ba53bb15fde319ca643c6e88fc9b550ef7071bd7765e3220d8b1b3a206a5"],"type":"block"}',
  ],
  secondCoinbase: [
    "8afa811d1a2d1cf92271b800838a7a8afd8b3b6061c609087f3d24dd39aa3725",
    '{"height":2,"outputs":[{"pubkey":"bc6b5ba2fd71fdfe7fec073fabf8467db7c30367a052238692d2511b60361348","value":51000000000000}],"type":"transaction"}',
  ],
  secondSpend: [
    "938fefc38d59fb7fc81458436664937dd57a6d876de9107fb682643f7c978897",
    '{"inputs":[{"outpoint":{"index":0,"txid":"54e4ba53bb15fde319ca643c6e88fc9b550ef7071bd7765e3220d8b1b3a206a5"},"sig":"8895e8000ee7ad71d1e89a3e01284aa2b4e20a8532af3e05ca8369bbced725c7bf3c5558c1b9871948e564cbcf0e4b9a141a578826df70eece72e8c6cb834408"}],"outputs":[{"pubkey":"df59dda870bb10fc09ddc5ae62045a017f6f0dc28a6a886b39853716794cf669","value":49000000000000}],"type":"transaction"}',
  ],
  secondBlock: [
    "00000000aaeb3e3620419db86d02ba79792082c3403feebd86334fd48bbe6e35",
    '{"T":"00000000abc00000000000000000000000000000000000000000000000000000","created":1671280061,"miner":"grader","nonce":"31b15f98bc991e854cc5619baaab3ea2cb8c4cf2bb0cac8f6bca7e1e8093ea8d","note":"This block has another coinbase and spends earlier coinbase","previd":"000000009592aa012d286444fce5fd9620b04ed4259f3a36dfd378830b488c93","txids":["8afa811d1a2d1cf92271b800838a7a8afd8b3b6061c609087f3d24dd39aa3725","938fefc38d59fb7fc81458436664937dd57a6d876de9107fb682643f7c978897"],"type":"block"}',
  ],
};
