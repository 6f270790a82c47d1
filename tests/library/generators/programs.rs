//! Seeded stand-ins for machine code: idioms that recur, between calls and loads of a few places.

use fastrand::Rng;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Machine {
    X86,
    X86_64,
    Arm64,
}

impl Machine {
    pub const ALL: [Self; 3] = [Self::X86, Self::X86_64, Self::Arm64];

    /// As a listing names it.
    pub fn name(self) -> &'static str {
        ["x86", "x86-64", "ARM64"][self as usize]
    }

    pub fn program(self, len: usize) -> Vec<u8> {
        self.assemble(len, |target, place| target - place)
    }

    /// The same before it is linked, when every distance is still zero.
    pub fn object(self, len: usize) -> Vec<u8> {
        self.assemble(len, |_, _| 0)
    }

    fn assemble(self, len: usize, distance: fn(i32, i32) -> i32) -> Vec<u8> {
        let rng = &mut Rng::with_seed(30 + self as u64);
        // These bytes are too small to look like a call or a load.
        let idiom = |_| (0..4 * rng.usize(1..5)).map(|_| rng.u8(..0x80)).collect();
        let idioms: Vec<Vec<u8>> = (0..40).map(idiom).collect();
        let targets: Vec<_> = (0..30).map(|_| 16 * rng.i32(0..=len as i32 / 16)).collect();
        let mut code = Vec::new();
        while code.len() < len {
            code.extend(&idioms[rng.usize(..idioms.len())]);
            let (target, place) = (targets[rng.usize(..targets.len())], code.len() as i32);
            let (opcode, operand): (&[u8], _) = match (self, rng.u8(..3)) {
                (Self::X86, 0) => (&[0x8b, 0x05], 0x40_0000 + target),
                (Self::X86_64, 0) => (&[0x48, 0x8d, 0x35], distance(target, place + 7)),
                (Self::X86 | Self::X86_64, _) => (&[0xe8], distance(target, place + 5)),
                (Self::Arm64, 0) => {
                    let pages = distance(target >> 12, place >> 12);
                    (
                        &[],
                        0x90 << 24 | (pages & 3) << 29 | (pages >> 2 & 0x7ffff) << 5,
                    )
                }
                (Self::Arm64, _) => (&[], 0x94 << 24 | distance(target, place) >> 2 & 0x3ff_ffff),
            };
            code.extend(opcode);
            code.extend(operand.to_le_bytes());
        }
        code.truncate(len);
        code
    }
}

/// Bytes in which calls and loads of every machine overlap in every way, with operands on both
/// sides of the largest distance.
pub fn tangle(rng: &mut Rng, len: usize) -> Vec<u8> {
    let bytes = b"\xe8\xe8\x89\x8b\x8d\x8f\x05\x3d\x00\x00\xff\xff\x01\xfe\x94\x97\x90\xf0";
    (0..len).map(|_| bytes[rng.usize(..bytes.len())]).collect()
}
