//! Access control lists: reading one, what two have in common, and giving one to a file.

use std::collections::BTreeMap;
use std::fs::File;
use std::io;
use std::os::windows::io::AsRawHandle;
use std::path::Path;
use std::ptr::{null, null_mut};
use std::sync::LazyLock;

use windows_sys::Win32::Foundation::*;
use windows_sys::Win32::Security::Authorization::{SE_FILE_OBJECT, SetSecurityInfo};
use windows_sys::Win32::Security::*;
use windows_sys::Win32::Storage::FileSystem::*;

use super::{checked, excuse_unsupported, is_unsupported, open_entry};

/// The bytes that name a user or a group.
type Sid = Vec<u8>;

const EVERYONE: [u8; 12] = [1, 1, 0, 0, 0, 0, 0, 1, 0, 0, 0, 0];

/// The kinds of entry. A conditional one may or may not apply.
const ALLOWS: u8 = 0;
const DENIES: u8 = 1;
const MAY_ALLOW: u8 = 9;
const MAY_DENY: u8 = 10;

/// A descriptor's header, a list's, and what an entry has before its SID.
const DESCRIPTOR_HEADER: usize = 20;
const LIST_HEADER: usize = 8;
const ENTRY_HEADER: usize = 8;

/// Whoever runs huff.
static USER: LazyLock<Option<Sid>> = LazyLock::new(|| {
    const OWN_TOKEN: HANDLE = -4isize as HANDLE;
    let (mut answer, mut size) = ([0usize; 32], 0);
    let (place, room) = (answer.as_mut_ptr(), size_of_val(&answer) as u32);
    // SAFETY: the buffer is aligned and has that room. After a success it starts with a
    // `TOKEN_USER`, whose SID lies inside it.
    unsafe {
        let status = GetTokenInformation(OWN_TOKEN, TokenUser, place.cast(), room, &mut size);
        checked(status).ok()?;
        let sid = (*place.cast::<TOKEN_USER>()).User.Sid;
        Some(std::slice::from_raw_parts(sid.cast(), GetLengthSid(sid) as usize).to_vec())
    }
});

/// Who may open a file, besides the user. By default, nobody.
#[derive(Clone, Default)]
pub struct Rights {
    allowed: BTreeMap<Sid, u32>,
    denied: BTreeMap<Sid, u32>,
}

impl Rights {
    /// `None` if the file has no list. One that cannot be read counts as the narrowest.
    pub fn of(file: &File) -> Option<Self> {
        let (handle, wanted) = (file.as_raw_handle(), DACL_SECURITY_INFORMATION);
        // A list has at most 64 KiB.
        let (mut words, mut size) = (vec![0u32; 17 << 10], 0);
        let (place, room) = (words.as_mut_ptr().cast(), size_of_val(&words[..]) as u32);
        // SAFETY: the handle is open, and the buffer is aligned and has that room.
        match checked(unsafe { GetKernelObjectSecurity(handle, wanted, place, room, &mut size) }) {
            Err(error) if is_unsupported(&error) => return None,
            Err(_) => return Some(Self::default()),
            Ok(()) => {}
        }
        // The last word of the header says where the list starts, if there is one.
        let start = Some(words[DESCRIPTOR_HEADER / 4 - 1] as usize).filter(|&it| it > 0)?;
        let mut bytes = words.iter().flat_map(|it| it.to_le_bytes()).skip(start);
        Some(Self::parse(&mut bytes).unwrap_or_default())
    }

    pub fn at(path: &Path) -> Option<Self> {
        open_entry(path, READ_CONTROL).map_or(Some(Self::default()), |file| Self::of(&file))
    }

    fn parse(list: &mut impl Iterator<Item = u8>) -> Option<Self> {
        let mut take =
            |count| Some(Vec::from_iter(list.take(count))).filter(|it| it.len() == count);
        let number = |bytes: &[u8]| bytes.iter().rfold(0, |sum, &it| sum << 8 | u32::from(it));
        let mut rights = Self::default();
        for _ in 0..number(&take(LIST_HEADER)?[4..6]) {
            let header = take(ENTRY_HEADER)?;
            let rest = take((number(&header[2..4]) as usize).checked_sub(ENTRY_HEADER)?)?;
            let sid = rest.get(..8 + 4 * usize::from(*rest.get(1)?))?;
            let masks = match header[0] {
                _ if u32::from(header[1]) & INHERIT_ONLY_ACE != 0 => continue,
                ALLOWS => &mut rights.allowed,
                MAY_ALLOW => continue,
                DENIES | MAY_DENY => &mut rights.denied,
                _ => return None,
            };
            *masks.entry(sid.to_vec()).or_default() |= number(&header[4..]);
        }
        Some(rights)
    }

    /// Lets in nobody whom either keeps out.
    pub fn common(one: Option<Self>, other: Option<Self>) -> Option<Self> {
        let (Some(one), Some(other)) = (&one, &other) else {
            return one.or(other);
        };
        let mut common = Self::default();
        for sid in one.allowed.keys().chain(other.allowed.keys()) {
            (common.allowed).insert(sid.clone(), one.granted(sid) & other.granted(sid));
        }
        for (sid, mask) in one.denied.iter().chain(&other.denied) {
            *common.denied.entry(sid.clone()).or_default() |= mask;
        }
        Some(common)
    }

    fn granted(&self, sid: &[u8]) -> u32 {
        let mask = |sid| self.allowed.get(sid).unwrap_or(&0);
        mask(sid) | mask(&EVERYONE)
    }

    /// The user comes first, so that no denial locks them out of their own output. Whoever can
    /// read a program can run a copy of it, and nobody needs to run other files.
    fn entries(&self, purpose: Purpose) -> impl Iterator<Item = (u8, &Sid, u32)> {
        let allow = move |(sid, mask)| match purpose != Purpose::Data && mask & FILE_READ_DATA != 0
        {
            true => (ALLOWS, sid, mask | FILE_EXECUTE),
            false => (ALLOWS, sid, mask & !FILE_EXECUTE),
        };
        let own = USER.iter().map(|user| (user, &FILE_ALL_ACCESS)).map(allow);
        let denied = self.denied.iter().map(|(sid, &mask)| (DENIES, sid, mask));
        let others = (self.allowed.iter()).filter(|(sid, _)| Some(*sid) != USER.as_ref());
        (own.chain(denied).chain(others.map(allow))).filter(|&(.., mask)| mask != 0)
    }

    /// As a security descriptor that takes nothing from the file's folder.
    pub fn descriptor(&self, purpose: Purpose) -> io::Result<Vec<u32>> {
        let flags = match purpose {
            Purpose::Folder => (OBJECT_INHERIT_ACE | CONTAINER_INHERIT_ACE) as u8,
            _ => 0,
        };
        let (mut entries, mut count) = (Vec::new(), 0);
        for (kind, sid, mask) in self.entries(purpose) {
            entries.extend([kind, flags, (ENTRY_HEADER + sid.len()) as u8, 0]);
            entries.extend(mask.to_le_bytes().iter().chain(sid));
            count += 1;
        }
        let size = u16::try_from(LIST_HEADER + entries.len()).map_err(io::Error::other)?;
        let control = u32::from(SE_SELF_RELATIVE | SE_DACL_PRESENT | SE_DACL_PROTECTED);
        let mut words = vec![1 | control << 16, 0, 0, 0, DESCRIPTOR_HEADER as u32];
        words.extend([ACL_REVISION | u32::from(size) << 16, count]);
        let entries = entries.as_chunks().0.iter();
        words.extend(entries.map(|&it| u32::from_le_bytes(it)));
        Ok(words)
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Purpose {
    Data,
    Program,
    /// The list is handed down to all that is in it.
    Folder,
}

/// Makes `rights` the whole list of `file` itself.
pub fn give(rights: &Rights, file: &File, purpose: Purpose) -> io::Result<()> {
    let (handle, mut descriptor) = (file.as_raw_handle(), rights.descriptor(purpose)?);
    let place = descriptor.as_mut_ptr().cast();
    // SAFETY: the handle is open, and the descriptor is whole and aligned.
    excuse_unsupported(checked(unsafe {
        SetKernelObjectSecurity(handle, DACL_SECURITY_INFORMATION, place)
    }))
}

/// Gives `rights` to all that is in `folder`, or without them what its own folder hands down.
pub fn hand_down(rights: Option<&Rights>, folder: &File) -> io::Result<()> {
    let descriptor = rights
        .map(|it| it.descriptor(Purpose::Folder))
        .transpose()?;
    let empty = [ACL_REVISION | (LIST_HEADER as u32) << 16, 0];
    let (list, source) = match &descriptor {
        Some(words) => (
            &words[DESCRIPTOR_HEADER / 4..],
            PROTECTED_DACL_SECURITY_INFORMATION,
        ),
        None => (&empty[..], UNPROTECTED_DACL_SECURITY_INFORMATION),
    };
    let (handle, parts) = (folder.as_raw_handle(), DACL_SECURITY_INFORMATION | source);
    let (list, none) = (list.as_ptr().cast(), null_mut());
    // SAFETY: the handle is open, the list is whole and aligned, and the rest is optional.
    let code = unsafe { SetSecurityInfo(handle, SE_FILE_OBJECT, parts, none, none, list, null()) };
    if code != ERROR_SUCCESS {
        return excuse_unsupported(Err(io::Error::from_raw_os_error(code as i32)));
    }
    // Wine has mixed in the list of the folder above.
    rights.map_or(Ok(()), |rights| give(rights, folder, Purpose::Folder))
}

/// Calls `create` with what makes a new file or folder the user's alone.
pub fn privately<T>(
    purpose: Purpose,
    create: impl FnOnce(&SECURITY_ATTRIBUTES) -> io::Result<T>,
) -> io::Result<T> {
    let mut descriptor = Rights::default().descriptor(purpose)?;
    create(&SECURITY_ATTRIBUTES {
        nLength: size_of::<SECURITY_ATTRIBUTES>() as u32,
        lpSecurityDescriptor: descriptor.as_mut_ptr().cast(),
        bInheritHandle: 0,
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn group(number: u8) -> Sid {
        vec![1, 1, 0, 0, 0, 0, 0, 5, number, 0, 0, 0]
    }

    #[test]
    fn two_lists_have_in_common_what_both_allow_and_either_denies() {
        let (read, write) = (FILE_READ_DATA, FILE_WRITE_DATA);
        let one = Rights {
            allowed: [(EVERYONE.into(), read), (group(4), write)].into(),
            denied: [(group(2), read)].into(),
        };
        let other = Rights {
            allowed: [(group(11), read | write)].into(),
            ..Rights::default()
        };
        let common = Rights::common(Some(one), Some(other)).unwrap();
        let words = common.descriptor(Purpose::Data).unwrap();
        let bytes = words.iter().flat_map(|it| it.to_le_bytes());
        let mut stored = Rights::parse(&mut bytes.skip(DESCRIPTOR_HEADER)).unwrap();
        assert!(stored.allowed.remove(USER.as_ref().unwrap()).is_some());
        assert_eq!(stored.allowed, [(group(11), read)].into());
        assert_eq!(stored.denied, [(group(2), read)].into());
    }
}
