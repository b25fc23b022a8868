; A per-user installer for Inno Setup 6.3 or later. It needs no administrator and no network.
; `run.py bundle` compiles it, and defines Version, Bundle and Icon.

[Setup]
AppId=spectrum-planner
AppName=Spectrum Planner
AppVersion={#Version}
AppPublisher=Spectrum Planner contributors
PrivilegesRequired=lowest
DefaultDirName={autopf}\Spectrum Planner
DisableProgramGroupPage=yes
ArchitecturesAllowed=x64compatible
ArchitecturesInstallIn64BitMode=x64compatible
MinVersion=10.0.17763
ChangesAssociations=yes
SetupIconFile={#Icon}
UninstallDisplayIcon={app}\Spectrum Planner.exe
Compression=lzma2
SolidCompression=yes
WizardStyle=modern

[Tasks]
Name: "desktopicon"; Description: "{cm:CreateDesktopIcon}"; Flags: unchecked

[InstallDelete]
; An earlier version's libraries must not be mixed with these.
Type: filesandordirs; Name: "{app}\_internal"

[Files]
Source: "{#Bundle}\*"; DestDir: "{app}"; Flags: recursesubdirs ignoreversion

[Icons]
Name: "{autoprograms}\Spectrum Planner"; Filename: "{app}\Spectrum Planner.exe"
Name: "{autodesktop}\Spectrum Planner"; Filename: "{app}\Spectrum Planner.exe"; Tasks: desktopicon

[Registry]
Root: HKCU; Subkey: "Software\Classes\.splan"; ValueType: string; ValueData: "SpectrumPlanner.Project"; Flags: uninsdeletevalue uninsdeletekeyifempty
Root: HKCU; Subkey: "Software\Classes\SpectrumPlanner.Project"; ValueType: string; ValueData: "Spectrum Planner project"; Flags: uninsdeletekey
Root: HKCU; Subkey: "Software\Classes\SpectrumPlanner.Project\DefaultIcon"; ValueType: string; ValueData: "{app}\Spectrum Planner.exe,0"
Root: HKCU; Subkey: "Software\Classes\SpectrumPlanner.Project\shell\open\command"; ValueType: string; ValueData: """{app}\Spectrum Planner.exe"" ""%1"""

[Run]
Filename: "{app}\Spectrum Planner.exe"; Description: "{cm:LaunchProgram,Spectrum Planner}"; Flags: nowait postinstall skipifsilent
