/* What Windows does and Wine 8 does not: a pipe has metadata, and a seek in it seems to work. */
#include <windows.h>

BOOL WINAPI lenient_GetFileInformationByHandle(HANDLE file, BY_HANDLE_FILE_INFORMATION *info) {
    if (GetFileType(file) != FILE_TYPE_PIPE)
        return GetFileInformationByHandle(file, info);
    *info = (BY_HANDLE_FILE_INFORMATION){.dwFileAttributes = FILE_ATTRIBUTE_NORMAL, .nNumberOfLinks = 1};
    return PeekNamedPipe(file, NULL, 0, NULL, &info->nFileSizeLow, NULL) || TRUE;
}

BOOL WINAPI lenient_SetFilePointerEx(HANDLE file, LARGE_INTEGER to, LARGE_INTEGER *now, DWORD from) {
    static LONGLONG place;
    if (GetFileType(file) != FILE_TYPE_PIPE)
        return SetFilePointerEx(file, to, now, from);
    place = to.QuadPart + (from == FILE_CURRENT ? place : 0);
    if (now)
        now->QuadPart = place;
    return TRUE;
}
