"""Small synthetic files of the text formats, by fuzz target. A zero byte parts the files of a pair."""
import json

from captures import CAMERA

K = [[500, 0, 320], [0, 500, 288], [0, 0, 1]]
R = [[0, -1, 0], [1, 0, 0], [0, 0, 1]]
POSE = [[*row, 1] for row in R] + [[0, 0, 0, 1]]
POSED = {**CAMERA, "R": R, "t": [0.1, 0, 2], "distortion": [0.1, 0, 0, 0, 0.01]}


def lines(rows):
    return "".join(" ".join(map(str, row)) + "\n" for row in rows)


def yaml_matrices(**matrices):
    return "%YAML:1.0\n---\n" + "".join(
        f"{name}: !!opencv-matrix\n  rows: {len(rows)}\n  cols: {len(rows[0])}\n  dt: d\n  data: {sum(rows, [])}\n"
        for name, rows in matrices.items())


MANIFEST = {
    "depthmovie": 1, "frame_rate": "30000/1001", "timestamps": "times.txt", "depth_unit": 0.001, "invalid": [0, 65535],
    "depth_mapping": {"type": "inverse", "near": 1, "far": 9, "axis": "world_z", "reshaping": {"alpha": 0.5}},
    "calibration": "rig.toml", "calibration_unit": 0.01, "model": "a.glb", "motion": "a.bvh", "color_range": "pc",
    "depth_format": "gray12le", "color_space": "bt709",
    "views": [{"name": "a", "depth": "a/%03d.png", "color": "a.mp4", "mask": "m/*.png", "camera": POSED,
               "color_camera": CAMERA, "time_offset": 0.5}, {"recording": "k.mkv", "trajectory": "poses.txt"}]}

CALIBRATIONS = {
    "matrix": lines(K),
    "tum": "0 0 0 1 0 0 0 1\n0.04 0 0.1 1 0 0 0 1\n",
    "msr": lines([[0], *K, [0, 0], *POSE[:3]]),
    "open3d-log": lines([[0, 0, 1], *POSE]),
    "open3d": json.dumps({"class_name": "PinholeCameraParameters", "extrinsic": sum(zip(*POSE), ()),
                          "intrinsic": {"width": 640, "height": 576, "intrinsic_matrix": sum(zip(*K), ())}}),
    "opencv-yaml": yaml_matrices(camera_matrix=K, dist_coeffs=[[0.1, 0, 0, 0]], rvec=[[0, 1, 0]], tvec=[[0, 0, 2]]),
    "opencv-xml": '<?xml version="1.0"?><opencv_storage><K type_id="opencv-matrix"><rows>3</rows><cols>3</cols>'
                  f"<dt>d</dt><data>{lines(K)}</data></K></opencv_storage>",
    "easymocap": "\0".join(yaml_matrices(**matrices) + 'names: ["0"]\n' for matrices in (
        {"K_0": K, "dist_0": [[0.1, 0, 0, 0]]}, {"Rot_0": R, "T_0": [[0, 0, 2]]})),
    "colmap": "1 OPENCV 640 576 500 500 320 288 0.1 0 0 0\n\0001 1 0 0 0 0 0 2 1 0.png\n\n",
    "panoptic": json.dumps({"calibDataSource": "", "cameras": [
        {"name": "0", "resolution": [640, 576], "K": K, "distCoef": [0] * 5, "R": R, "t": [[0], [0], [200]]}]}),
    "miv": json.dumps({"sourceCameraNames": ["0"], "cameras": [
        {"Name": "0", "Projection": "Perspective", "Resolution": [640, 576], "Focal": [500, 500],
         "Principle_point": [320, 288], "Position": [0, 0, 2], "Rotation": [10, 0, 0], "Depth_range": [1, 9]}]}),
    "pose2sim": f'[0]\nname = "0"\nsize = [640, 576]\nmatrix = {K}\ndistortions = [0.1, 0, 0, 0]\n'
                "rotation = [0, 1, 0]\ntranslation = [0, 0, 2]\nfisheye = false\n",
    "nerf": json.dumps({"fl_x": 500, "w": 640, "h": 576, "frames": [{"file_path": "0", "transform_matrix": POSE}]}),
}

SEEDS = {"manifest": {"every-key": json.dumps(MANIFEST)}, "calibration": CALIBRATIONS,
         "motion": {"path": "0 10 5 2\n1 20 0 3\n"}}
